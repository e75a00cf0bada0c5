"""Drives the page with the keyboard alone. Every control must be reached by Tab."""

import pytest
from playwright.sync_api import expect

from tests.browser.user import User

_MOST_TABS = 400


class Typist(User):
    def reach(self, control):
        element = control.element_handle()
        for _ in range(_MOST_TABS):
            if element.evaluate("(own) => own === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    def press(self, control):
        self.reach(control)
        self.page.keyboard.press("Enter")

    def choose(self, dropdown, option):
        self.press(self.page.locator(f"#{dropdown}"))
        # A list may be offered anew as it opens, which replaces its options.
        self.wait()
        menu = self.page.locator(".dash-dropdown-content")
        self.reach(searchbox := menu.get_by_role("searchbox"))
        self._let_focus_arrive()
        searchbox.fill(option)
        # The search narrows the list a moment later, which takes the focus from any option.
        expect(menu.get_by_role("option").first).to_contain_text(option)
        wanted = menu.get_by_role("option", name=option, exact=True)
        for _ in range(_MOST_TABS):
            self._let_focus_arrive()
            self.page.keyboard.press("ArrowDown")
            self._let_focus_arrive()
            if wanted.evaluate("(own) => own.contains(document.activeElement)"):
                break
        else:
            pytest.fail(f"The arrow key never reaches {option}")
        self.page.keyboard.press("Space")
        self.wait()

    def _let_focus_arrive(self):
        """Dash's list moves the focus a frame after the key, so a quicker key would overshoot."""
        for _ in range(2):
            self.page.evaluate("() => new Promise((done) => requestAnimationFrame(done))")

    def type(self, label, text, within="body"):
        self.reach(self.page.locator(within).get_by_role("textbox", name=label, exact=True))
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.wait()

    def select(self, label, option):
        self.reach(self.page.get_by_role("combobox", name=label, exact=True))
        self.page.keyboard.type(option.split()[0] if option.startswith("People") else option)
        self.wait()
