"""Finding good plans. Nothing here is trusted: a plan counts once the evaluator accepts it."""
