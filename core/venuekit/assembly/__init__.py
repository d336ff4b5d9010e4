"""From a venue file to bound plugins: finding, ordering, configuring and wiring them."""
