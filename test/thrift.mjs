// Loaded into every process of a test run, and never into a benchmark. It saves processor time and changes no answer.
import './cheap-hashes.mjs'
import './prepared-statements.mjs'
