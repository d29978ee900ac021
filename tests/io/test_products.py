"""A table of products stands for columns of the jobs. In the tables, " / " separates the rows."""

import json

import pytest

import stepcore

ORDERS = "Order,Article,Qty,Due (min) / A,Lid,30,50 / B,cup,10,60 / C,Lid,5,70"


@pytest.mark.parametrize(
    "products",
    [
        "SKU,Min per piece / Lid,2 / Cup,3 / Tray,soon",
        "Zq;pcs/h;Cycle (s) / Lid;30; / Cup;;180,0",
        "Item,Hours per 100 / Cup,5 / Lid,3.333333333333333",
        {"Lid": {"min each": 2}, "Cup": {"min each": 3}},
    ],
)
def test_products_give_the_lengths(shop, products):
    read = shop(ORDERS, products=products)
    assert (read.instance.processing_time.tolist(), read.warnings) == ([60, 30, 10], [])


def test_a_jobs_own_cell_comes_first(shop):
    jobs = "Order,Item,Qty,Hours,Machine / A,Lid,30,7, / B,Lid,60,,Mill / C,Cup,1,1,"
    read = shop(
        jobs,
        products="Item,Min each,Machines,Colour / Lid,2,Saw,red / Cup,,,blue",
        setups="(h),red,blue / red,0,1",
    )
    columns = read.instance.columns()
    assert (columns["processing_time"], columns["eligible"]) == ([7, 2, 1], [["Saw"], ["Mill"], None])
    assert (columns["family"], read.warnings) == (["red", "red", "blue"], [])


def test_products_in_json_and_jobs_with_no_quantity(reading):
    problem = {"products": [{"item": "Lid", "hours": 2}], "orders": [{"order": "A", "item": "Lid", "due": 1}]}
    read = reading(json.dumps(problem))
    assert (read.instance.names, read.instance.processing_time.tolist(), read.warnings) == (("A",), [2], [])


def test_jobs_may_still_be_on_a_sheet_named_products(reading, workbook):
    book = workbook([["Item", "Hours"], ["Lid", 2]], [["Machine"], ["Saw"]], names=["Products", "Machines"])
    assert (reading(book).instance.names, reading(book).instance.machine_names) == (("Lid",), ("Saw",))


@pytest.mark.parametrize(
    ("products", "words"),
    [
        ("Item,Min each / Lid,2", "row 3, column 'Article': the products do not list 'cup'"),
        ("Item,Min each / Lid,2 / Cup,x", "row 3 of the products, column 'Min each' (time_each): 'x' is not"),
        ("Item,Min each / Lid,2 / Lid,3 / Cup,1", "'Lid' is also in row 2"),
        ("Item,Min each / Tray,2", "--columns product=HEADER"),
    ],
)
def test_bad_input_names_its_cause(shop, products, words):
    with pytest.raises(stepcore.InputError) as caught:
        shop(ORDERS, products=products)
    assert words in str(caught.value)


def test_the_user_may_name_the_column_of_products(shop):
    jobs, products = "Old,New,Qty / Lid,Cup,2", "Item,Min each / Lid,2 / Cup,3"
    for header, length in (("Old", 4), ("New", 6)):
        read = shop(jobs, products=products, columns=f"product={header}")
        assert read.instance.processing_time.tolist() == [length]


def test_time_beside_a_date_is_no_length(shop):
    read = shop("Item,Due,Time / Lid,2027-03-01,14:00", products="Item,Hours / Lid,2", start="2027-03-01")
    assert (read.instance.processing_time.tolist(), read.instance.due_date.tolist()) == ([2], [14])
