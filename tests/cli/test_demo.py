import re
import shlex

from tests.desk import Desk


def test_the_demo_restates_a_mistyped_split_and_keeps_the_earlier_belief(tmp_path):
    folder = tmp_path / "a tour"
    told = Desk(tmp_path).ok("demo", folder).out
    now, believed = re.findall(r"^2024-03-05 +ATLAS +price +EUR +([\d.]+)", told, re.MULTILINE)
    assert float(believed) > float(now)  # 4 for 3 gave the index too many shares.
    assert re.search(rf"2024-03-05 +ATLAS +price +{believed} +{now} .* CLOUD-SPLIT", told)
    assert (folder / "report.html").exists()
    assert not (tmp_path / "exdate.db").exists()
    for suggestion in told.splitlines()[-3:]:
        assert Desk(tmp_path).ok(*shlex.split(suggestion)[1:]).out
    assert "already exists" in Desk(tmp_path).run("demo", folder).err
