"""Making a family of one's own in a line, and reading its report."""

import bdexact as bd


def own(define, **attributes):
    return type("Own", (bd.Family,), {"define": staticmethod(define), **attributes})


def statuses(family):
    return {claim.status for claim in family.verify().values()}


def status_by_claim(family):
    return {name: claim.status for name, claim in family.verify().items()}
