# One operation swaps the fuel of every engine that runs on superplus. The cascade comes after the
# insertion, so the engine and its parts stay. As two operations, they would go.
#
#   unassert update ontologies/engine.ttl queries/engine-replace-fuel.ru --context pd
#   > + pte canBeFueledBy v-power
#   > 2 facts removed (1 rigid), 1 individual forgotten

PREFIX : <http://example.org/engine#>

DELETE { :superplus a :Petrol }
INSERT { ?engine :canBeFueledBy :v-power }
WHERE  { ?engine :canBeFueledBy :superplus }
