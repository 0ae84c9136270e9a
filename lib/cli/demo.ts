import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { join } from 'node:path'
import { asSystem } from '@/lib/platform/context'
import { storedSecret } from '@/lib/runtime/data-dir'
import { issuePrintedCredentials, type PrintedCredentials } from '@/lib/runtime/demo/printed-credentials'
import { seedDemo } from '@/lib/runtime/demo/seed'
import { launch } from '@/lib/runtime/launcher/launch'
import { openServices } from '@/lib/runtime/services'
import { readVariables } from '@/lib/runtime/settings/env-file'
import { parseSettings, type Settings } from '@/lib/runtime/settings/settings'
import { StartError } from '@/lib/runtime/start-error'
import { banner } from './banner'
import { demoInstructions } from './demo-instructions'

/** Says that the folder is the demo's own, and holds `seeded` once it is whole. */
const MARK = 'sample-data'

export async function runDemo({ dev, reset }: { dev?: boolean; reset?: boolean }): Promise<void> {
  const settings = demoSettings()
  const markFile = join(settings.dataDir, MARK)
  const isSeeded = (): boolean => fs.existsSync(markFile) && fs.readFileSync(markFile, 'utf8') === 'seeded'
  const password = (): string => `demo-${storedSecret(settings.dataDir, 'demo-password').slice(0, 12)}`
  let printed: PrintedCredentials = { key: null, client: null, payPerCrawlKey: null, agentClientId: null }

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
        printed = await issuePrintedCredentials(asSystem(services))
      } finally {
        await close()
      }
    },
    onReady: (config) => console.log(`${banner(config, null)}\n${demoInstructions(config, password(), printed)}\n`),
  })
}

/** A real install's settings may be lying about. The demo takes none that could reach its data or its people. */
function demoSettings(): Settings {
  const { PORT, GATEWAY_PORT, DATA_DIR, LOG_LEVEL } = readVariables()
  const { HOST, PORTAL_URL, ADMIN_TOKEN } = process.env
  const dataDir = DATA_DIR?.trim() ? join(DATA_DIR.trim(), 'demo') : 'data-demo'
  const METRICS_TOKEN = `demo-${randomBytes(12).toString('hex')}`
  const chosen = { PORT, GATEWAY_PORT, LOG_LEVEL, HOST, PORTAL_URL, ADMIN_TOKEN }
  const settings = parseSettings({ ...chosen, DATA_DIR: dataDir, OUTBOUND: 'loopback', METRICS_TOKEN })
  return { ...settings, contentDir: join(settings.dataDir, 'content') }
}

function startAfresh(dataDir: string): void {
  const contents = fs.readdirSync(dataDir).filter((name) => name !== 'lock')
  if (contents.length > 0 && !contents.includes(MARK)) {
    throw new StartError(`${dataDir} holds files that are not the demo's. Move them, or set another DATA_DIR.`)
  }
  fs.writeFileSync(join(dataDir, MARK), '')
  for (const name of contents) if (name !== MARK) fs.rmSync(join(dataDir, name), { recursive: true })
}
