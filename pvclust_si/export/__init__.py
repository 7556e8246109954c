"""Tables, trees and the report, for other programs and for people."""
