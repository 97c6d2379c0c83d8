"""The colours that the report and Neo4j Browser share."""

MEMBER_COLOUR = "#E4572E"
OUTSIDER_COLOUR = "#5B7C99"
