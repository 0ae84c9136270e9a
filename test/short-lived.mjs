// Preloaded into a test's roles and commands. They end before optimised code could pay for itself, and compiling that
// code is a quarter of the processor time that starting them takes. Benchmarks do not load this.
import { setFlagsFromString } from 'node:v8'

const [, script = '', command] = process.argv
// The demo's seeding runs for long enough.
if (/(role-process\.js|wayleave\.mjs)$/.test(script) && command !== 'demo') {
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up --no-turbofan')
}
