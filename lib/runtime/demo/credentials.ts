import { generateKeyPairSync } from 'node:crypto'
import { createClient } from '@/lib/licensing/clients/changes'
import { createKey } from '@/lib/licensing/key-changes'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import type { Scene } from './deeds'
import type { SampleLab } from './labs'

/** Makes what the lab crawls with, and gives their ids. */
export async function makeCredentials(
  { publisher, lab, licenseId }: Scene,
  { usesEveryDoor }: SampleLab,
): Promise<string[]> {
  const key = await createKey(lab, licenseId, { name: 'Production crawler' })
  if (!usesEveryDoor) return [key.id]
  const client = await createClient(lab, licenseId, { name: 'Sample RSL crawler' })
  // Its private half is thrown away.
  const jwk = generateKeyPairSync('ed25519').publicKey.export({ format: 'jwk' })
  const binding = await createBinding(publisher, licenseId, { name: 'Sample signing agent', jwk })
  return [key.id, client.id, binding.id]
}
