from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name, kind = attributes.get("name"), attributes.get("type")
        if (
            tag == "input"
            and name
            and kind not in ("submit", "file")
            and (kind != "checkbox" or "checked" in attributes)
        ):
            value = attributes.get("value") or ("on" if kind == "checkbox" else "")
            if kind == "checkbox" and name in self.values:
                earlier = self.values[name]
                value = [*earlier, value] if isinstance(earlier, list) else [earlier, value]
            self.values[name] = value
        elif tag == "select":
            self.select = self.values.setdefault(name, [])
        elif tag == "option" and self.select is not None and "selected" in attributes:
            self.select.append(attributes["value"])
        elif tag == "textarea":
            self.textarea = name

    def handle_data(self, data):
        if self.textarea:
            self.values[self.textarea] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.select = self.textarea = None


def fields_on(response):
    """What a browser would send from the page, if nobody typed."""
    assert response.status_code == 200
    return fields_in(response.text)


def fields_in(page):
    (parser := _Fields()).feed(page)
    return parser.values
