"""Asking for coverage with the windows as columns, which are far quicker to send and to read."""

import dataclasses

from orbitloom._http.service_errors import InvalidRequestError
from orbitloom._http.transport import Transport
from orbitloom._models.base import Json
from orbitloom._models.coverage import CoverageResult, as_columns, as_windows, included

_PATH = "/v1/coverage"
_ROWS, _COLUMNS = "windows", "window_columns"


class Coverage:
    """Has the windows sent in one form, and gives the caller the forms that were asked for."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._service_has_columns = True  # Until it refuses them, as release 1.0 does.

    def ask(self, body: Json) -> CoverageResult:
        asked = body.get("include")
        if not isinstance(asked, list) or not (_ROWS in asked or _COLUMNS in asked):
            return self._transport.call(_PATH, body, CoverageResult)
        result = self._with_windows(body)
        columns = result.window_columns or as_columns(included(result.windows, _ROWS))
        return dataclasses.replace(
            result,
            windows=as_windows(columns) if _ROWS in asked else None,
            window_columns=columns if _COLUMNS in asked else None,
        )

    def _with_windows(self, body: Json) -> CoverageResult:
        include = [_COLUMNS if name == _ROWS else name for name in body["include"]]
        if self._service_has_columns:
            try:
                return self._post({**body, "include": include})
            except InvalidRequestError as error:
                if f"/include/{include.index(_COLUMNS)}" not in (e.pointer for e in error.errors):
                    raise
                self._service_has_columns = False
        return self._post({**body, "include": [_ROWS if n == _COLUMNS else n for n in include]})

    def _post(self, body: Json) -> CoverageResult:
        return self._transport.call_for_table(_PATH, body, CoverageResult, _COLUMNS)
