"""The local search on shops, against brute force and the evaluator."""

import pytest

from stepcore import Instance, solve
from tests import brute_force_shop


@pytest.mark.parametrize("seed", range(3))
def test_local_search_finds_the_optimum_of_tiny_shops(seed):
    for columns in brute_force_shop.cases(45, seed):
        result = solve(Instance(**columns), "local-search", parameters={"effort": 8})
        assert result.objective == brute_force_shop.check(columns, result), columns
