# A new exhaust pipe is connected to no manifold yet. It stays, and the plan suggests what to add.
#
#   unassert update ontologies/engine.ttl queries/engine-add-pipe.ru --context pd
#   > for ExhaustPipe(ep2), add isConnectedTo(ep2, mf)

PREFIX : <http://example.org/engine#>

INSERT DATA { :ep2 a :ExhaustPipe }
