"""All that a report says of one sample, before it is laid out."""

import shapebridge as sb
from tests.support import late_entrants, quiet

pytestmark = quiet


def test_a_report_claims_nothing_before_the_earliest_entry():
    page = sb.assess(late_entrants(), n_resamples=39).to_html(at=300, mission=300)
    assert "outside the data" in page and "say nothing of failures before" in page
