import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { generate } from 'selfsigned'
import type { Certificate } from '@/test/redis-groups'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import type { DrillOptions } from '../drill'
import type { Fault } from '../faults/fault'
import type { OnEnd } from '../install'

/** One shape of the stores, and what is done to it. Each gets an install of its own. */
export type Trial = Required<Pick<DrillOptions, 'faults' | 'otherStores'>>

/** How long a master may be silent before it is replaced. Recovery takes at least this long. */
export const DOWN_AFTER_MS = 2000

/** Until the failover, each gateway is as blind as when a single Redis is down. */
export const FAILOVER = {
  mayMeet: { outcomes: ['503'], senders: ['cap', 'prepaid'] },
  blindProcesses: 2,
} satisfies Partial<Fault>

/** Signed by itself, for 127.0.0.1. */
export async function makeCertificate(onEnd: OnEnd): Promise<Certificate> {
  const dir = makeTempDir()
  onEnd(() => removeDir(dir))
  const pems = await generate([{ name: 'commonName', value: 'Redis for the drill' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  })
  const [certFile, keyFile] = [join(dir, 'certificate.pem'), join(dir, 'key.pem')]
  writeFileSync(certFile, pems.cert)
  writeFileSync(keyFile, pems.private)
  return { certFile, keyFile, pem: pems.cert }
}
