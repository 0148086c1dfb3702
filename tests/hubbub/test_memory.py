"""What keeps a spoken system small. `benchmarks/system.py` measures it."""

import subprocess
import sys
from contextlib import closing

import pytest
from support import make_domain

from hub.errors import HubbubError
from servers.domain.building import build_database
from servers.domain.built_data import BuiltData
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.messages.queries import Statement

STARTING = """
import sys
from hub.serving import build_server

for start in sys.argv[1:]:
    build_server(f"servers.{start}", {"domain": "travel", "hearing": True}, {})
    print(*sorted({"numpy", "sqlalchemy"} & sys.modules.keys()))
"""


def test_servers_import_no_large_library_that_they_can_do_without():
    build_database(Domain("travel"))
    servers = "dialogue.server:Dialogue", "parser.server:Parser", "recognizer.server:Decoder"
    imported = subprocess.check_output([sys.executable, "-c", STARTING, *servers], text=True)
    assert imported.splitlines() == ["", "", "numpy"]


@pytest.mark.parametrize("reader", [BuiltData, DomainData])
def test_lists_take_the_same_sql_as_queries(reader, tmp_path):
    sql = r"select name, floor(2.5) || '\:\:x\:30' as said from fruit where name regexp '^App' and  :p0  is null"
    with closing(reader(Domain(make_domain(tmp_path)))) as data:
        table = data.table(Statement(sql=sql, parameters={"p0": None}, place="here"))
        assert (table.columns, table.rows) == (["name", "said"], [("Apples", "2::x:30")])
        with pytest.raises(HubbubError, match=r"^here: the database refused this SQL: attempt to write a readonly"):
            data.table(Statement(sql="delete from fruit", parameters={}, place="here"))
