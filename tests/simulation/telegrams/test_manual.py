"""The TOML of docs/telegrams.md says what the page claims."""

from helpers.manual import blocks


def test_the_toml(cli, codec, tmp_path):
    (tmp_path / "in.toml").write_text(*blocks("docs/telegrams.md", "toml"))
    profile = codec.decode(cli("encode", "in.toml").out).packets[0]
    assert [each.D_GRADIENT for each in profile.gradients] == [0, 1250]
