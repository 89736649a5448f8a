# Example 3 of Schon et al.: product development drops a fuel. The engine that needs it goes, and
# with the engine every part that depends on it. Only v-power is left.
#
#   unassert update ontologies/engine.ttl queries/engine-retire-fuel.ru --context pd
#   > 9 facts removed (5 rigid), 5 individuals forgotten

PREFIX : <http://example.org/engine#>

DELETE DATA { :superplus a :Petrol }
