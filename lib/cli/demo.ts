import fs from 'node:fs'
import { join } from 'node:path'
import { SAMPLE_PAGES } from '@/lib/catalog/sample-pages'
import { curlSnippet } from '@/lib/licensing/snippets'
import type { Config } from '@/lib/platform/config'
import { asSystem } from '@/lib/platform/context'
import { storedSecret } from '@/lib/runtime/data-dir'
import { STAFF } from '@/lib/runtime/demo/cast'
import { FEATURED_LAB, OVERDUE_LAB } from '@/lib/runtime/demo/labs'
import { issuePrintedKey } from '@/lib/runtime/demo/printed-key'
import { seedDemo } from '@/lib/runtime/demo/seed'
import { launch } from '@/lib/runtime/launcher/launch'
import { openServices } from '@/lib/runtime/services'
import { readVariables } from '@/lib/runtime/settings/env-file'
import { localUrl, parseSettings, type Settings } from '@/lib/runtime/settings/settings'
import { StartError } from '@/lib/runtime/start-error'
import { banner } from './banner'

/** Says that the folder is the demo's own, and holds `seeded` once it is whole. */
const MARK = 'sample-data'

export async function runDemo({ dev, reset }: { dev?: boolean; reset?: boolean }): Promise<void> {
  const settings = demoSettings()
  const markFile = join(settings.dataDir, MARK)
  const isSeeded = (): boolean => fs.existsSync(markFile) && fs.readFileSync(markFile, 'utf8') === 'seeded'
  const password = (): string => `demo-${storedSecret(settings.dataDir, 'demo-password').slice(0, 12)}`
  let key: string | null = null

  await launch(settings, {
    isDev: dev,
    beforeStores() {
      if (reset || !isSeeded()) startAfresh(settings.dataDir)
    },
    async beforeRoles(config, log) {
      const { services, close } = await openServices(config, log)
      try {
        if (!isSeeded()) await seedDemo(services, password())
        fs.writeFileSync(markFile, 'seeded')
        key = await issuePrintedKey(asSystem(services))
      } finally {
        await close()
      }
    },
    onReady: (config) => console.log(`${banner(config, null)}\n${instructions(config, password(), key)}\n`),
  })
}

/** A real install's settings may be lying about. The demo takes none that could reach its data or its people. */
function demoSettings(): Settings {
  const { PORT, GATEWAY_PORT, DATA_DIR, LOG_LEVEL } = readVariables()
  const { HOST, PORTAL_URL, ADMIN_TOKEN } = process.env
  const dataDir = DATA_DIR?.trim() ? join(DATA_DIR.trim(), 'demo') : 'data-demo'
  const chosen = { PORT, GATEWAY_PORT, LOG_LEVEL, HOST, PORTAL_URL, ADMIN_TOKEN }
  return parseSettings({ ...chosen, DATA_DIR: dataDir, OUTBOUND: 'loopback' })
}

function startAfresh(dataDir: string): void {
  const contents = fs.readdirSync(dataDir).filter((name) => name !== 'lock')
  if (contents.length > 0 && !contents.includes(MARK)) {
    throw new StartError(`${dataDir} holds files that are not the demo's. Move them, or set another DATA_DIR.`)
  }
  fs.writeFileSync(join(dataDir, MARK), '')
  for (const name of contents) if (name !== MARK) fs.rmSync(join(dataDir, name), { recursive: true })
}

function instructions(config: Config, password: string, key: string | null): string {
  const page = `${localUrl(config.host, config.gatewayPort)}${SAMPLE_PAGES[0]?.path}`
  const licensed = key
    ? ['Fetch a licensed page as that lab:', '', `  ${curlSnippet(page, key)}`]
    : [`${FEATURED_LAB.name} has no active license now. To start afresh: npm run demo -- --reset`]
  return [
    `This is sample data. Sign in at ${config.portalUrl}/sign-in with the password ${password}`,
    '',
    ...STAFF.map(({ email, staff_role }) => `  ${email.padEnd(26)}the publisher's ${staff_role}`),
    `  ${FEATURED_LAB.email.padEnd(26)}a lab with a license`,
    `  ${OVERDUE_LAB.email.padEnd(26)}a lab with an overdue invoice`,
    '',
    ...licensed,
    '',
    'See an AI crawler with no key turned away:',
    '',
    `  curl -i -A GPTBot '${page}'`,
  ].join('\n')
}
