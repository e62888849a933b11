"""The steps of training that the activity, exercise and movement tasks share.

A task measures a `table` of examples, on its recordings and on copies that `augmentation` varies. `folds`
fits a model with all of the table and one without each fold, through `fitting`, and replays to each model
what it never saw. `outcome` reports on the model that is kept, and packs it.
"""
