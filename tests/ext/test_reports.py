"""The one line of a check, and the link from its table to the key."""

import lxml.html

from book._ext.reports import add_key
from optlib import checks
from optlib.symbolic import AnyFunction, any_number


def test_the_line_names_a_range_but_no_number_that_is_free():
    def descends(f, x, eta, c):
        return checks.leq(f(x - eta * f.grad(x)) + c, f(x) + c**2 + 1)

    f = AnyFunction(1)
    case = dict(f=f, x=f.point(), eta=any_number("eta", above=0, below=1), c=any_number("c"))
    html = lxml.html.fromstring(checks.verify(descends, [], case)._repr_html_())
    line = "1 line proved for every convex, 1-smooth f and all 0 < η < 1."
    assert html.find("summary").text_content() == line
    assert "real c" in html.find("div").text_content()


def test_the_build_links_each_table_to_the_key():
    context = {"body": checks.leq(1, 2)._repr_html_() * 2, "pathto": lambda page: f"/{page}.html"}
    add_key(None, "book/a", "page.html", context, None)
    links = lxml.html.fromstring(context["body"]).xpath("//th/a/@href")
    assert links == ["/book/preliminaries.html#reading-a-check"] * 2
