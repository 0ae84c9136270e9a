import { z } from 'zod'
import { contractView } from '@/lib/licensing/contract'
import { timeView } from '@/lib/platform/fields'
import { FILE_NAME } from './links'
import { fileFacts } from './schemas'

export const MANIFEST_TYPE = 'wayleave-bulk-manifest'
export const MANIFEST_VERSION = 'wayleave.bulk-manifest/v1'

export const manifestPayload = z.object({
  version: z.literal(MANIFEST_VERSION),
  issuer: z.string(),
  delivery_id: z.string(),
  license_id: z.string(),
  built_at: timeView,
  terms: z.object({ plan: z.string(), uses: z.array(z.string()), contract: contractView, watermark: z.boolean() }),
  since: z.string().nullable(),
  cursor: z.string(),
  has_more: z.boolean(),
  posts: z.int(),
  removals: z.int(),
  bytes: z.int(),
  files: z.array(fileFacts.extend({ name: z.string().regex(FILE_NAME) })),
})
export type Manifest = z.output<typeof manifestPayload>

export const manifestView = z
  .object({ manifest: manifestPayload, signature: z.string().describe('A compact JWS whose payload is the manifest.') })
  .meta({ id: 'BulkManifest' })
export type SignedManifest = z.output<typeof manifestView>
