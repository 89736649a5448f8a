# For ontologies/station.owl: retire every machine that Alder supplied.
#
#   unassert update ontologies/station.owl queries/retire-supplier.ru --labels
#   > 7 facts removed (2 rigid), 2 individuals forgotten

PREFIX :     <http://example.org/station#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>

DELETE { ?machine a :ST_0001 }
WHERE  { ?machine a :ST_0001 ; :ST_0011 [ rdfs:label "Alder" ] }
