"""The generated parts of the manual: the reference, the gallery and the site."""
