import { defineConfig } from 'vitest/config'

const SYSTEM = '**/*.system.test.ts'
const PUBLIC_DATA = '**/*.public.test.ts'
/** With the public data, they also hold every answer against UCP's schemas. */
const UCP = 'lib/protocols/ucp/**/*.test.ts'
const REAL_STRIPE = '**/*.real-stripe.test.ts'
/** They replace a module or the global clock, so they cannot share a process. */
const MOCKING = ['lib/ledger/journal/journal.test.ts', 'lib/runtime/worker/worker.test.ts']
/** It needs password hashes at their real cost. */
const HASHING = 'lib/identity/passwords.test.ts'
const NOT_SOURCE = ['node_modules', '.next', 'dist', 'data', 'data-demo'].map((folder) => `${folder}/**`)

const shared = {
  exclude: NOT_SOURCE,
  // Loading and warming Prisma afresh for each file would take longer than most files do.
  isolate: false,
  setupFiles: ['test/thrift.mjs'],
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 15_000 } },
  env: { OUTBOUND: 'loopback', NEXT_TELEMETRY_DISABLED: '1' },
}
const resolve = { alias: { '@': import.meta.dirname } }

export default defineConfig({
  resolve,
  test: {
    globalSetup: 'test/global-setup.ts',
    // Tests mostly wait on stores and processes, so even two cores keep two workers busy.
    maxWorkers: 2,
    projects: [
      {
        resolve,
        test: {
          ...shared,
          name: 'unit',
          include: ['**/*.test.{ts,tsx}'],
          exclude: [...NOT_SOURCE, SYSTEM, PUBLIC_DATA, REAL_STRIPE, ...MOCKING, HASHING],
        },
      },
      {
        resolve,
        test: { ...shared, name: 'unit-alone', include: [...MOCKING, HASHING], isolate: true, setupFiles: [] },
      },
      { resolve, test: { ...shared, name: 'system', include: [SYSTEM], testTimeout: 120_000 } },
      { resolve, test: { ...shared, name: 'public-data', include: [PUBLIC_DATA, UCP] } },
      { resolve, test: { ...shared, name: 'real-stripe', include: [REAL_STRIPE], testTimeout: 180_000 } },
    ],
  },
})
