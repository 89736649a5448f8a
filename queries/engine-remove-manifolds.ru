# The repair shop takes the manifolds off every petrol engine. A catalytic converter is welded to its
# manifold and goes with it. In this context the exhaust pipe stays.
#
#   unassert update ontologies/engine.ttl queries/engine-remove-manifolds.ru --context crs
#   > - CatalyticConverter(cc)
#   > 2 facts removed

PREFIX : <http://example.org/engine#>

DELETE { ?manifold a :Manifold }
WHERE  { ?manifold a :Manifold ; :isConnectedTo [ a :PetrolEngine ] }
