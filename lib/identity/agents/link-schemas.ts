import { z } from 'zod'
import { idField, optionalLine, timeView } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { AGENT_SCOPES } from './scopes'

export const USAGE_DAYS = 30

const LINK_STATUSES = ['active', 'ended'] as const
const ENDINGS = ['user', 'client', 'publisher', 'token_reuse', 'left_team', 'account_reclaimed', 'expired'] as const

export const linkQuery = listQuery.extend({
  status: z.enum(LINK_STATUSES).optional(),
  customer_id: idField.optional(),
  client_id: optionalLine(2000).optional(),
})

const usageView = z.object({ requests: z.int(), billable_requests: z.int(), billable_bytes: z.int() })
export type LinkUsage = z.output<typeof usageView>

export const linkView = z
  .object({
    id: z.string().describe('The key_id of its requests in the ledger.'),
    status: z.enum(LINK_STATUSES),
    client_id: z.string(),
    client_name: z.string(),
    client_source: z.enum(['admin', 'dynamic', 'document']).describe('Only an admin vouches for a name.'),
    customer_id: z.string(),
    customer_name: z.string(),
    user_id: z.string(),
    user_email: z.string(),
    scopes: z.array(z.enum(AGENT_SCOPES)),
    method: z.enum(['browser', 'device', 'chained']).describe('How it was first linked.'),
    created_at: timeView,
    last_used_at: timeView.nullable().describe('When it last asked the gate for something.'),
    ended_at: timeView.nullable(),
    ending: z.enum(ENDINGS).nullable(),
    usage: usageView.describe(`Of the last ${USAGE_DAYS} days, in UTC.`),
  })
  .meta({ id: 'AgentLink' })
export type LinkView = z.output<typeof linkView>

export const linkDetailView = linkView.extend({ days: z.array(usageView.extend({ day: z.string() })) })
export type LinkDetailView = z.output<typeof linkDetailView>
