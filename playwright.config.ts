import { setFlagsFromString } from 'node:v8'
import { defineConfig } from '@playwright/test'
import { findBrowser } from './scripts/bootstrap/browser.mjs'
import './test/thrift.mjs'

// The workers mostly pass messages on, and optimising that costs more than it saves.
setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up --no-turbofan')

const isDev = process.env.TEST_DEV === '1'
// Found once: the workers inherit it.
process.env.BROWSER_PATH = await findBrowser()

export default defineConfig({
  testDir: 'e2e',
  projects: [
    { name: 'main', testMatch: /(?<!\.extended)\.spec\.ts$/ },
    { name: 'extended', testMatch: '*.extended.spec.ts' },
  ],
  globalSetup: './test/global-setup.ts',
  tsconfig: './tsconfig.json',
  // A checkout can run only one development server. Otherwise one more than two cores, since tests often wait.
  workers: isDev ? 1 : 3,
  forbidOnly: true,
  timeout: 180_000,
  expect: { timeout: isDev ? 45_000 : 15_000 },
  reporter: 'list',
  use: {
    actionTimeout: isDev ? 60_000 : 30_000,
    screenshot: 'only-on-failure',
    locale: 'en-US',
    timezoneId: 'UTC',
    contextOptions: { reducedMotion: 'reduce' },
    launchOptions: {
      executablePath: process.env.BROWSER_PATH,
      args: [
        // A page is gone before optimised code could pay for itself, and the next one can use its bytecode.
        '--js-flags=--no-flush-bytecode --no-maglev --no-turbofan',
        // The browser keeps to this machine, as the product does under OUTBOUND=loopback.
        '--no-proxy-server',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1',
      ],
    },
  },
})
