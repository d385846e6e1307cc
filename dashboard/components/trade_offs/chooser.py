"""Choosing a point of a front: by filter, by name, or by a click on a chart or a row.

All of it is kept in an `Exploring`, and not in the widgets, which forget on another page.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import streamlit as st

from core.front.plan import Limits
from dashboard.components.binding import bound
from dashboard.components.clickable_chart import clickable_chart
from dashboard.components.window import tall
from dashboard.figures.front.charts import HEIGHT, cloud, lines, staffing_bars
from dashboard.figures.front.view import PointChoice, View
from dashboard.session.results import Exploring

MOST_PINNED = 3
_CHARTS = {"3D": cloud, "Workers": staffing_bars, "Lines": lines}
_HINTS = {
    "3D": "Drag, or click a point.",
    "Workers": "Click a bar.",
    "Lines": "Click a point.",
    "Table": "Tick a row.",
}


class Chooser(NamedTuple):
    exploring: Exploring
    key: str

    @property
    def choice(self) -> PointChoice:
        return PointChoice(self.exploring.chosen, self.exploring.pick)

    def filters(self, most_workers: int, longest: float, length: str) -> Limits:
        """The sliders' ends must hold while the front still grows."""
        most = max(2, most_workers)
        minutes = max(2, math.ceil(longest))
        first, second, third = st.columns(3, gap="medium")
        with first:
            self._limit("workers", "At most this many workers", most, "%d")
        with second:
            self._share()
        with third:
            self._limit("longest", length, minutes, "%d min")
        return self.exploring.limits

    def _limit(self, field: str, label: str, end: int, spelling: str) -> None:
        bound(
            f"{field}-{self.key}-{end}",
            lambda: round(min(end, getattr(self.exploring.limits, field))),
            lambda key, value: st.slider(label, 1, end, value, format=spelling, key=key),
            lambda value: self._filter(field, value if value < end else math.inf),
        )

    def _share(self) -> None:
        label = "At least this share served"
        bound(
            f"share-{self.key}",
            lambda: round(100 * self.exploring.limits.share_served),
            lambda key, value: st.slider(label, 0, 100, value, format="%d%%", key=key),
            lambda value: self._filter("share_served", value / 100),
        )

    def _filter(self, field: str, value: float) -> None:
        self.exploring.limits = self.exploring.limits._replace(**{field: value})

    def picks(self, view: View) -> None:
        exploring = self.exploring
        key = f"pick-{self.key}"

        def picked() -> None:
            exploring.pick = st.session_state[key] or exploring.pick
            exploring.chosen = None

        named = exploring.pick if exploring.pick in view.picks else next(iter(view.picks))
        st.session_state[key] = None if exploring.chosen == view.keys[view.chosen] else named
        st.pills(
            "Named picks",
            list(view.picks),
            format_func=lambda pick: view.picks[pick].label,
            key=key,
            on_change=picked,
            label_visibility="collapsed",
        )

    def chart(self, view: View, noun: str, tip: str) -> None:
        def draw(key: str, style: str) -> str:
            return st.segmented_control(
                "View", _HINTS, default=style, required=True, key=key, label_visibility="collapsed"
            )

        def show_as(style: str) -> None:
            self.exploring.style = style

        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            bound(f"style-{self.key}", lambda: self.exploring.style, draw, show_as)
            style = self.exploring.style
            shown = f"{len(view.shown):,} of {len(view.keys):,} {noun}."
            st.caption(f"{shown} {_HINTS[style]}", help=tip)
        if style == "Table":
            self._table(view)
        else:
            figure = _CHARTS[style](view).update_layout(height=tall(HEIGHT))
            clickable_chart(figure, f"front-{style}-{self.key}", self._choose)

    def _choose(self, point: Sequence[int]) -> None:
        self.exploring.chosen = (int(point[0]), int(point[1]))

    def _table(self, view: View) -> None:
        keys = [view.keys[point] for point in view.shown]
        # Other rows have another key, so a tick never passes to a point that was not chosen.
        key = f"points-{self.key}-{hash(tuple(keys))}"

        def ticked() -> None:
            for row in st.session_state[key].selection.rows:
                self._choose(keys[row])

        table = view.table()
        whole = st.column_config.NumberColumn(format="%,.0f")
        st.dataframe(
            table,
            height=tall(HEIGHT),
            hide_index=True,
            column_config=dict.fromkeys(table.columns, whole),
            key=key,
            on_select=ticked,
            selection_mode="single-row",
        )

    def pin_button(self, pin: object, is_pinned: bool) -> None:
        st.button(
            "Pinned below" if is_pinned else "Pin to compare",
            on_click=self.exploring.pinned.append,
            args=(pin,),
            disabled=is_pinned or len(self.exploring.pinned) >= MOST_PINNED,
            icon=":material/push_pin:",
        )

    def pins(self, noun: str, draw: Callable[[int], None], against: Callable[[int], str]) -> None:
        """Side by side, each with how it differs from the one before."""
        pinned = self.exploring.pinned
        st.subheader(f"Pinned {noun.lower()}s", anchor=False)
        if len(pinned) < 2:
            st.caption(f"Pin two or three {noun.lower()}s to see them side by side.")
        for at, column in enumerate(st.columns(max(2, len(pinned)))[: len(pinned)]):
            with column.container(border=True, height="stretch"):
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.markdown(f"**{noun} {'ABC'[at]}**", width="stretch")
                    unpin = pinned.__delitem__
                    st.button("Unpin", f"unpin-{at}", type="tertiary", on_click=unpin, args=(at,))
                draw(at)
                if at:
                    said = against(at)
                    st.text(f"Against {noun.lower()} {'ABC'[at - 1]}, {said[0].lower()}{said[1:]}")
