import { Check } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { CardShell } from '@/components/shell/card-shell'
import { SubscriberLine } from '@/components/subscribers/subscriber-line'
import { Button } from '@/components/ui/button'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { SCOPE_WORDS } from '@/lib/identity/agents/scopes'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import type { ConsentView } from '@/lib/protocols/oauth/server/consent'
import { AskerNotice, describeDestination } from './asker'
import { DecisionForm } from './decision-form'
import { CapNotice, ObstacleNotice, RefusalNotice, SignOutForm } from './obstacles'

interface ConsentCardProps {
  view: ConsentView
  /** The page that this is on, and where its form goes. */
  path: string
  action: string
  refused: string | undefined
  redirectUri?: string | undefined
  hasCheckout?: boolean
  /** At the top of the form. */
  children?: ReactNode
}

/** Who asks for what, for which account. The same for a browser's request and a device's. */
export async function ConsentCard(props: ConsentCardProps): Promise<ReactNode> {
  const { view, path, action, refused, redirectUri, hasCheckout, children } = props
  const { client, customers, scopes, sites } = view
  const choices = customers.filter(({ isLinked }) => isLinked || view.reachedCap === null)
  const canAllow = view.obstacle === null && (view.reachedCap === null || choices.length > 0)
  const [only] = customers.length === 1 ? customers : []

  return (
    <CardShell
      title={`Let ${client.name} act for you?`}
      footer={
        <SignOutForm path={path}>
          Not you?{' '}
          <button type="submit" className="link">
            Use another account
          </button>
        </SignOutForm>
      }
    >
      <RefusalNotice code={refused} />
      <ObstacleNotice view={view} path={path} />
      <CapNotice view={view} path={path} />
      <AskerNotice client={client} />
      <DecisionForm action={action}>
        <input type="hidden" name="seal" value={view.seal} />
        {only && <input type="hidden" name="customer_id" value={only.id} />}
        {children}
        <section>
          <h2 className="mb-2 font-sans text-sm font-medium">It will be able to</h2>
          <ul className="flex flex-col gap-2">
            {scopes.map((scope) => (
              <li key={scope} className="flex gap-2.5">
                <Check className="mt-0.5 text-accent" />
                <span className="min-w-0">{SCOPE_WORDS[scope]}.</span>
              </li>
            ))}
          </ul>
        </section>
        <div className="border-y py-4">
          <DescriptionList>
            <Description term="Account">{view.email}</Description>
            {only && !only.isReader && <Description term="Licenses of">{only.name}</Description>}
            {sites.length > 0 && <Description term="Only on">{sites.join(', ')}</Description>}
            {redirectUri && <Description term="Back to">{describeDestination(redirectUri)}</Description>}
          </DescriptionList>
        </div>
        {customers.some(({ isLinked }) => isLinked) && (
          <p className="text-muted">This agent is linked already, and keeps all that it could do before.</p>
        )}
        {customers.length > 1 && choices.length > 0 && (
          <RadioGroup
            name="customer_id"
            label="Whose licenses should it use?"
            options={choices.map(({ id, name, isReader }) => ({ value: id, label: isReader ? 'Your own' : name }))}
            defaultValue={(choices.find(({ isLinked }) => isLinked) ?? choices[0])?.id}
          />
        )}
        {customers.length === 0 && (
          <p className="text-muted">
            You will be a reader, with licenses in your own name. If you act for a lab,{' '}
            <Link className="link" href={withNext('/sign-up/lab', path)}>
              name it first
            </Link>
            .
          </p>
        )}
        {!view.hasLicense && scopes.includes('read') && <SubscriberLine context={await requestContext()} next={path} />}
        {hasCheckout && <p>A checkout comes next, whether you allow this or decline.</p>}
        <div className="grid grid-cols-2 gap-3">
          <Button type="submit" name="decision" value="decline">
            Decline
          </Button>
          <Button type="submit" name="decision" value="allow" variant="primary" disabled={!canAllow}>
            Allow
          </Button>
        </div>
        <p className="text-[0.8125rem] leading-snug text-muted">
          It never sees your password. You can unlink it at any time, under Connected agents.
        </p>
      </DecisionForm>
    </CardShell>
  )
}
