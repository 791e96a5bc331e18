import pytest

from manyways.cli.terminal import as_flags, speaking_of


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Pass distinct=False.", "Pass --no-distinct."),
        ("Try directed=False, or weight=0.5.", "Try --undirected, or --weight 0.5."),
        ('Try weight="a b".', 'Try --weight "a b".'),
        (
            "Say header=True (--header) or header=False (--no-header).",
            "Say --header or --no-header.",
        ),
        ("diversity_weight is -1; a weight is not.", "--diversity-weight is -1; a weight is not."),
        ('No "distinct=False" in diversity_weight.csv', None),
        ('Give weight="." or weight="," (--weight).', 'Give --weight "." or --weight ",".'),
        ("Try other=3.", None),
    ],
)
def test_keywords_become_flags_and_the_users_words_stay(message, shown):
    keywords = ["distinct", "directed", "weight", "header", "diversity_weight"]
    with speaking_of(keywords, ["data/diversity_weight.csv"]):
        assert as_flags(message) == (shown or message)
