import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { listLinks } from '@/lib/identity/agents/links'
import type { Lab } from '@/lib/identity/members'
import { listClients } from '@/lib/licensing/clients/clients'
import { listKeys } from '@/lib/licensing/keys'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listBindings } from '@/lib/licensing/signing-keys/bindings'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { chooseNextStep } from './choose-next-step'

interface NextStepProps {
  context: Context
  customer: Lab
  licenses: LicenseView[]
}

export async function NextStep({ context, customer, licenses }: NextStepProps): Promise<ReactNode> {
  const keys = await listKeys(context, { customer_id: customer.id, status: 'active', limit: MAX_PAGE_SIZE })
  const active = { status: 'active', limit: MAX_PAGE_SIZE }
  const others = await Promise.all(
    licenses
      .filter(({ status }) => status === 'active')
      .flatMap(({ id }) => [listClients(context, id, active), listBindings(context, id, active)]),
  )
  const otherCredentials = others.flatMap(({ data }) =>
    data.map(({ license_id, last_used_at }) => ({ license_id, last_used_at })),
  )
  const links = await listLinks(context, { customer_id: customer.id, ...active })
  const agents = links.data.filter(({ scopes }) => scopes.includes('read'))
  const isReader = customer.kind === 'reader'
  const step = chooseNextStep(licenses, keys.data, context.now(), otherCredentials, { agents, isReader })
  if (!step) return null
  return (
    <Callout
      tone={step.tone}
      title={step.title}
      action={
        <ButtonLink variant="primary" href={step.href}>
          {step.action}
        </ButtonLink>
      }
    >
      {step.text}
    </Callout>
  )
}
