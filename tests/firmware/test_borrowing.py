from support import script

SOURCE = """
import gc
import eewbox.jst, eewbox.net
from eewbox.borrowing import borrow
def used():
    gc.collect()
    return gc.mem_alloc()
def ours():
    return sorted([name for name in sys.modules if name.startswith("eewbox")]), sorted(dir(eewbox.net))
def held():
    ntp = borrow("eewbox.net.ntp").Ntp("time.example", False)
    return used()
before = ours()
try:
    borrow("eewbox.net.no_such_module")
except ImportError:
    pass
during = held()
result = [ours() == before, during - used()]
"""


def test_borrowed_code_stays_while_it_is_used_and_then_gives_its_heap_back(micropython):
    unchanged, freed = script.run(micropython, SOURCE)
    assert unchanged and freed > 3000
