from stepcore.heuristics._sequences import Sequences

class RuinAndRecreate:
    def __init__(self, sequences: Sequences) -> None: ...
