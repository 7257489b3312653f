def percentile(times, share):
    """In milliseconds."""
    return 1000 * sorted(times)[max(0, -(-len(times) * share // 100) - 1)]


def signed_in(user):
    """A session's cookie."""
    from django.test import Client

    (client := Client()).force_login(user)
    return f"sessionid={client.cookies['sessionid'].value}"
