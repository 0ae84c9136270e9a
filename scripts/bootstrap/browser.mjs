import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { ROOT, runNode, StepFailure } from './run.mjs'

/** The headless shell first: it draws no browser window, which leaves more of the machine to the tests. */
const NAMES = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
]

/**
 * A Chromium for the browser tests, with no download: the last resort comes inside an npm package.
 * @returns {Promise<string>}
 */
export async function findBrowser() {
  const { BROWSER_PATH: chosen, PATH = '' } = process.env
  if (chosen && !existsSync(chosen)) throw new StepFailure(`BROWSER_PATH names ${chosen}, which does not exist.`)
  if (chosen) return chosen

  const { chromium } = await import('@playwright/test')
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)))
  const found = [...onPath, chromium.executablePath(), ...USUAL_PLACES].find((file) => existsSync(file))
  if (found) return found

  if (process.platform === 'linux' && process.arch === 'x64') return unpackBrowser()
  throw new StepFailure('No browser was found. Install Chrome or Chromium, or name one in BROWSER_PATH.')
}

/** Gives a script that starts the packed browser with the libraries and fonts that a bare machine lacks. */
async function unpackBrowser() {
  const folder = join(ROOT, 'node_modules', '.cache', 'wayleave', 'browser')
  const launcher = join(folder, 'launch')
  if (existsSync(launcher)) return launcher

  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  // The package unpacks into TMPDIR, and unpacks its libraries only if it thinks that it is on AWS Lambda.
  const unpack = "await (await import('@sparticuz/chromium')).default.executablePath()"
  const env = { TMPDIR: folder, AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs20.x' }
  await runNode('Unpacking the browser', ['--input-type=module', '--eval', unpack], { env })

  const fonts =
    '<dir prefix="relative">fonts</dir><dir>/usr/share/fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>'
  writeFileSync(join(folder, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`)
  const script = [
    '#!/bin/sh',
    'here=${0%/*}',
    '"$here/chromium" --version >/dev/null 2>&1 || export LD_LIBRARY_PATH="$here/al2023/lib"',
    'FONTCONFIG_FILE="$here/fonts.conf" exec "$here/chromium" "$@"',
  ]
  writeFileSync(launcher, `${script.join('\n')}\n`, { mode: 0o755 })
  return launcher
}
