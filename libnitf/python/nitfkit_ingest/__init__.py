"""nitf-ingest: folders of deliveries in, a STAC library out. docs/nitf-ingest.md gives the format."""
