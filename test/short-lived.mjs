// Preloaded into a test's roles and commands. They end before optimised code could pay for itself, and compiling that
// code is a quarter of the processor time that starting them takes. Benchmarks do not load this.
import { setFlagsFromString } from 'node:v8'

const [, script = '', command] = process.argv
if (/(role-process\.js|wayleave\.mjs)$/.test(script)) {
  // The demo's seeding runs for long enough.
  if (command !== 'demo') setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up --no-turbofan')
  await import('./thrift.mjs')
}
