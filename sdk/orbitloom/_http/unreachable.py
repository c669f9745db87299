"""Why a request never reached the service, and which setting to mend."""

import os
import re
import sys

from requests import exceptions
from requests.utils import get_environ_proxies, select_proxy

from orbitloom._errors import UnreachableError

ON_WINDOWS = (
    "The service does not run on Windows itself. Start it in WSL or Docker, or use one on another "
    "machine, and name it with ORBITLOOM_URL, --url or Client(url)."
)
_ELSEWHERE = (
    "Check the URL, start a service with `orbitloom-server`, or have a private one started: "
    "Client.local() in Python, or neither --url nor ORBITLOOM_URL on the command line."
)
_CA_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # In the order that requests tries.


def without_password(text: str) -> str:
    return re.sub(r"//[^/]*@", "//", text)


def is_transient(error: Exception) -> bool:
    """Whether the same request could succeed later. A wrong setting stays wrong."""
    is_wrong_setting = isinstance(error, ValueError | exceptions.SSLError) or _is_key_log(error)
    return isinstance(error, exceptions.RequestException) and not is_wrong_setting


def unreachable(url: str, error: Exception, uses_environment: bool) -> UnreachableError:
    cause = _root_cause(error)
    reason = getattr(cause, "strerror", None) or str(cause)
    if _is_key_log(error):
        remedy = "SSLKEYLOGFILE names a file that cannot be written. Correct it, or unset it."
    elif isinstance(error, exceptions.SSLError) or type(error) is OSError:  # No such CA bundle.
        remedy = _certificate_remedy()
    elif uses_environment and _has_proxy(url):
        if isinstance(error, ValueError):
            reason = type(error).__name__  # Its text may quote a part of the proxy's password.
        remedy = (
            f"The request goes through a proxy. Check the URL and {url.partition(':')[0].upper()}"
            "_PROXY or ALL_PROXY (like http://proxy:3128), or list the service's host in NO_PROXY."
        )
    elif isinstance(error, ValueError):
        remedy = "Check the URL, and its user and password there or in a .netrc file."
    else:
        remedy = f"Check the URL. {ON_WINDOWS}" if sys.platform == "win32" else _ELSEWHERE
    return UnreachableError(
        f"Cannot reach an Orbitloom service at {url} ({without_password(reason)}). {remedy}"
    )


def _root_cause(error: BaseException) -> BaseException:
    # An error that the caller was handling when it called is no cause of this one.
    cause = error.__cause__ or error.__context__
    if cause and (isinstance(cause, OSError) or type(cause).__module__.startswith("urllib3")):
        return _root_cause(cause)
    return error


def _is_key_log(error: Exception) -> bool:
    file = getattr(_root_cause(error), "filename", None)
    return file is not None and file == os.environ.get("SSLKEYLOGFILE")


def _has_proxy(url: str) -> bool:
    try:
        return bool(select_proxy(url, get_environ_proxies(url)))
    except ValueError:
        return False


def _certificate_remedy() -> str:
    for name in _CA_VARIABLES:
        if path := os.environ.get(name):
            return (
                f"{name} is {path!r}. It must name a PEM file that holds the authority of the "
                "service's certificate. Correct it, or unset it."
            )
    return (
        "Check that the service speaks https. If a private authority signed its certificate, set "
        "REQUESTS_CA_BUNDLE to that authority's PEM file."
    )
