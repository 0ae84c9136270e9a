import { readFileSync } from 'node:fs'
import type { OutgoingHttpHeaders } from 'node:http'
import type { RoleName } from '@/lib/runtime/roles/role'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { type Origin, startOrigin } from '@/test/gate/origin'
import { ADMIN_TOKEN, createWayleave, type LicensedLab, type Wayleave } from '@/test/wayleave'
import type { Told } from './flood'

/** Of every process: a role that needed more would die, and be seen to have been started again. */
export const HEAP_MB = 192
/** Buffers and threads are outside the heap. */
export const MAX_RESIDENT_MB: Record<RoleName | 'command', number> = {
  portal: 600,
  gateway: 400,
  worker: 450,
  command: 200,
}
export const ADMIN = { authorization: `Bearer ${ADMIN_TOKEN}` }
export const MAX_CONNECTIONS = 1000
/** A refusal must come before more than this of a flood has been taken. */
const MAX_TAKEN_BYTES = 64_000_000
const SAMPLE_MS = 20

export interface Rig {
  wayleave: Wayleave
  /** The site `quay`'s, which also stands in for every other server that the install calls. */
  origin: Origin
  lab: LicensedLab
  send: (route: string, body: string | Buffer, headers?: OutgoingHttpHeaders) => Promise<Told>
  close(): Promise<void>
}

export interface Case {
  name: string
  /** The process that meets the input. A command reports its own peak. */
  at: keyof typeof MAX_RESIDENT_MB
  expected: RegExp
  run(rig: Rig): Promise<Told & { peakMb?: number }>
  /** Too dear for `npm test`. */
  isDear?: boolean
}

export interface Finding extends Told {
  ms: number
  peakMb: number
  faults: string[]
}

export async function startRig(env: Variables = {}, { isOptimised = false } = {}): Promise<Rig> {
  const origin = await startOrigin()
  const stripe = {
    STRIPE_SECRET_KEY: 'sk_test_sample',
    STRIPE_WEBHOOK_SECRET: 'whsec_sample',
    STRIPE_API_URL: origin.url,
  }
  const airPayIds = ['CLIENT_ID', 'SECRET_KEY', 'MERCHANT_ID', 'STORE_ID'].map((name) => [`AIRPAY_${name}`, 'sample'])
  const airPay = { ...(Object.fromEntries(airPayIds) as Variables), AIRPAY_CURRENCY: 'IDR', AIRPAY_API_URL: origin.url }
  const NODE_OPTIONS = `--max-old-space-size=${HEAP_MB}`
  const wayleave = await createWayleave({
    env: { ...stripe, ...airPay, MAX_CONNECTIONS: String(MAX_CONNECTIONS), NODE_OPTIONS, ...env },
  })
  if (isOptimised) wayleave.env.NODE_OPTIONS = NODE_OPTIONS
  async function close(): Promise<void> {
    origin.close()
    await wayleave.close()
  }
  async function send(route: string, body: string | Buffer, headers: OutgoingHttpHeaders = ADMIN): Promise<Told> {
    const [method, path = ''] = route.split(' ')
    const { status, text } = await wayleave.portal(path, { method, headers, body })
    return { said: `${status} ${text}` }
  }
  try {
    await wayleave.start()
    await wayleave.api('PUT', '/sites/quay', {
      name: 'Sample',
      hosts: ['quay.example'],
      origin: origin.url,
      mode: 'enforce',
    })
    return { wayleave, origin, lab: await wayleave.license({ delivery: { bulk: true } }), send, close }
  } catch (error) {
    await close()
    throw error
  }
}

/** Zero once the process has gone. */
function residentMb(pid: number | undefined, field: 'VmRSS' | 'VmHWM'): number {
  try {
    const kibibytes = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]
    return Math.round((Number(kibibytes ?? 0) * 1024) / 1e6)
  } catch {
    return 0
  }
}

export async function tryCase(rig: Rig, tried: Case): Promise<Finding> {
  const { at, expected } = tried
  const pid = at === 'command' ? undefined : rig.wayleave.pidsOf(at).at(-1)
  const earlierPeakMb = residentMb(pid, 'VmHWM')
  let sampledMb = residentMb(pid, 'VmRSS')
  const sampler = setInterval(() => {
    sampledMb = Math.max(sampledMb, residentMb(pid, 'VmRSS'))
  }, SAMPLE_MS)
  const startMs = performance.now()
  const told: Awaited<ReturnType<Case['run']>> = await tried
    .run(rig)
    .catch((error: unknown) => ({ said: String(error) }))
  const ms = performance.now() - startMs
  clearInterval(sampler)
  // The kernel's mark misses nothing, but it tells of this case only if this case raised it.
  const markMb = residentMb(pid, 'VmHWM')
  const peakMb = told.peakMb ?? (markMb > earlierPeakMb ? markMb : sampledMb)

  const faults = [
    !expected.test(told.said) && `It said: ${told.said.slice(0, 500)}`,
    (told.takenBytes ?? 0) > MAX_TAKEN_BYTES && `It took ${told.takenBytes} bytes first.`,
    peakMb > MAX_RESIDENT_MB[at] && `It grew to ${peakMb} MB.`,
    at !== 'command' && rig.wayleave.pidsOf(at).at(-1) !== pid && `The ${at} died.`,
    !(await isServing(rig, at).catch(() => false)) && `The ${at} no longer serves.`,
  ]
  return { ...told, ms, peakMb, faults: faults.filter((fault) => fault !== false) }
}

async function isServing({ wayleave, lab }: Rig, at: Case['at']): Promise<boolean> {
  if (at === 'command') return true
  if (at === 'worker') return residentMb(wayleave.pidsOf(at).at(-1), 'VmRSS') > 0 || process.platform !== 'linux'
  const reply = await (at === 'portal' ? wayleave.portal('/readyz') : wayleave.gateway('/', { headers: lab.auth }))
  return reply.status === 200
}

/** One of our own errors. */
export function refusal(status: number, code: string, words: string): RegExp {
  return new RegExp(`^${status} .*"${code}".*${words}`, 's')
}
