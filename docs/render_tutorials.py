"""Run the tutorials, and renew their printed output and their figures. Some need the real data."""

import io
import re
from contextlib import redirect_stdout
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent
BLOCK = re.compile(r"^```(python|text)\n(.*?)^```", re.M | re.S)


def render(page):
    """The page with the output that its code gives, and its figure."""
    namespace, printed = {}, io.StringIO()

    def run(block):
        if block[1] == "python":
            with redirect_stdout(printed):
                exec(compile(block[2], str(page), "exec"), namespace)
            return block[0]
        output = printed.getvalue()
        printed.truncate(printed.seek(0))
        return f"```text\n{output}```"

    return BLOCK.sub(run, page.read_text("utf-8")), namespace["figure"]


if __name__ == "__main__":
    for page in sorted(DOCS.glob("tutorials/*.md")):
        text, figure = render(page)
        page.write_text(text, "utf-8")
        figure.savefig(DOCS / "figures" / re.search(r"figures/([\w-]+\.png)", text)[1])
        plt.close(figure)
