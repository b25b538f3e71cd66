"""The risk of an arc in an underground vault (Garcez 2013, chapter 3).

Start at ``tool.vault_risk``. It runs these steps, each with the modules that it calls:

1. ``surroundings``: what the other layers say of each vault (``centrelines``, ``pedestrians``).
2. ``events``: how often each has had an event (``event_period``, ``event_rates``, ``event_kinds``).
3. ``evaluation``: how far its hazards reach (``hazard_radii``), and across what street (``street_values``, ``zones``).
4. ``model``: the consequences and the losses (``event_tree``, ``crowd``, ``traffic``).

To add a field, declare it in ``fields.py``, and read it in a formula as ``vaults["its_name"]``.
"""
