from fieldapp.site.stressing.board import _board, _BoardCache


def board_of(site, at_s=None):
    """The board worked out afresh, to compare the cached one with."""
    return _board(site, _BoardCache(site), site.now_s() if at_s is None else at_s, {})
