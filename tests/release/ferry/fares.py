def fare(miles, fee):
    return miles / 2 + fee
