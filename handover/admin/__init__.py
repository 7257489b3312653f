from handover.admin import lists, records

__all__ = ["lists", "records"]
