"""Writes archives, shapefiles and workbooks, and measures the regions that are read from them."""

import io
import zipfile

import pyproj
import shapefile
import xlsxwriter

from tests.regions.building import survey


def zipped(members, method=zipfile.ZIP_DEFLATED):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", method) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


def shapefile_parts(method, geometries, columns=None, system=4326, encoding="utf-8"):
    """The files of a layer named "layer". Each geometry is the arguments of pyshp's `method`."""
    columns = columns or {"id": list(range(len(geometries)))}
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        for name, values in columns.items():
            writer.field(name, *(("C", 40) if isinstance(values[0], str) else ("N", 18, 6)))
        for geometry, row in zip(geometries, zip(*columns.values(), strict=True), strict=True):
            getattr(writer, method if geometry else "null")(*geometry)
            writer.record(*row)
    files = {f"layer.{ending}": part.getvalue() for ending, part in parts.items()}
    return files | {"layer.prj": pyproj.CRS(system).to_wkt("WKT1_ESRI").encode()}


def workbook(**sheets):
    """Each sheet is a list of rows. One whose name begins with "hidden" is hidden."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "[h]:mm:ss"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 1, row)
            sheet.hide() if name.startswith("hidden") else sheet.activate()
    return data.getvalue()


def ods(rows):
    """An OpenDocument workbook of one sheet, from the XML of its rows."""
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    content = (
        f"<office:document-content{spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def kml(*features):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(features)}</Document></kml>'


def kml_polygon(ring):
    coordinates = " ".join(f"{lon},{lat},0" for lon, lat in ring)
    boundary = f"<LinearRing><coordinates>{coordinates}</coordinates></LinearRing>"
    return (
        f"<Placemark><Polygon><outerBoundaryIs>{boundary}</outerBoundaryIs></Polygon></Placemark>"
    )


def kml_link(address):
    return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"


def area_km2(region):
    """The service's figure, which must come with no warning."""
    response = survey(region.to_dict())
    assert response["warnings"] == []
    return response["area_km2"]
