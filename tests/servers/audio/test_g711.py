import numpy as np
import pytest
import soundfile

from servers.audio.g711 import A_LAW, MU_LAW


@pytest.mark.parametrize(("law", "subtype"), [(MU_LAW, "ULAW"), (A_LAW, "ALAW")])
def test_the_laws_agree_with_libsndfile_and_code_their_own_levels_exactly(tmp_path, law, subtype):
    (tmp_path / "codes").write_bytes(codes := bytes(range(256)))
    levels, _ = soundfile.read(tmp_path / "codes", format="RAW", subtype=subtype, samplerate=8000, channels=1)
    assert np.array_equal(law.decode(codes), levels)
    assert np.array_equal(law.decode(law.encode(levels)), levels)
