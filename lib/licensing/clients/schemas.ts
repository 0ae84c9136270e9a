import { z } from 'zod'
import { line, timeView } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { LICENSE_STATUSES } from '../license-schemas'

const CLIENT_STATUSES = ['active', 'revoked'] as const

export const clientInput = z.strictObject({ name: line(120) })

export const clientQuery = listQuery.extend({ status: z.enum(CLIENT_STATUSES).optional() })

export const clientView = z
  .object({
    id: z.string(),
    client_id: z.string().describe('The same as id, under the name that OAuth gives it.'),
    name: z.string(),
    prefix: z.string().describe('The start of its secret.'),
    status: z.enum(CLIENT_STATUSES),
    license_id: z.string(),
    license_status: z.enum(LICENSE_STATUSES).describe('A client works only while this is active too.'),
    created_at: timeView,
    revoked_at: timeView.nullable(),
    last_used_at: timeView.nullable().describe('When one of its tokens was last seen at the gate.'),
  })
  .meta({ id: 'Client' })
export type ClientView = z.output<typeof clientView>

export const newClientView = clientView.extend({ client_secret: z.string().describe('Shown this once.') })
export type NewClientView = z.output<typeof newClientView>
