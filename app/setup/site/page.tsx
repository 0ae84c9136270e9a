import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { HostsField } from '@/components/admin/site-fields'
import { CheckboxField } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { findFirstSite } from '@/lib/licensing/first-run'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { getPublisher } from '@/lib/licensing/publisher'
import { saveSiteAction } from '../actions'
import { requireSetupStep } from '../guard'
import { Steps } from '../steps'
import { SourceSwitch } from './source-switch'

export const metadata: Metadata = { title: 'Add your site' }

export default async function SiteStep(): Promise<ReactNode> {
  const context = await requireSetupStep('site')
  const [publisher, site] = await Promise.all([getPublisher(context), findFirstSite(context)])
  const [sampleSite, ownSite] = site?.origin === SAMPLE_ORIGIN ? [site, undefined] : [undefined, site]
  return (
    <CardShell
      wide
      title="Add your site"
      description="It starts in shadow mode: everyone gets in, and you see which crawlers would have been refused."
      above={<Steps current="site" />}
    >
      <Form action={saveSiteAction}>
        <SourceSwitch
          startsWith={sampleSite ? 'sample' : 'own'}
          sample={
            <>
              <TextField name="name" label="Site name" defaultValue={sampleSite?.name ?? 'Sample site'} />
              <HostsField hosts={sampleSite?.hosts ?? ['localhost']} />
              <Buttons />
            </>
          }
          own={
            <>
              <TextField name="name" label="Site name" defaultValue={ownSite?.name ?? publisher.name} />
              <HostsField hosts={ownSite?.hosts} />
              <TextField
                name="origin"
                label="Origin"
                mono
                defaultValue={ownSite?.origin}
                placeholder="http://10.0.0.5:8000"
                hint="Your own web server, as the gateway reaches it."
              />
              <CheckboxField
                name="preserve_host"
                label="Send the visitor’s Host header"
                defaultChecked={ownSite?.preserve_host}
                hint="For a server that hosts several sites at one address."
              />
              <Buttons>
                <SubmitButton variant="secondary" name="intent" value="test">
                  Test connection
                </SubmitButton>
              </Buttons>
            </>
          }
        />
      </Form>
    </CardShell>
  )
}

function Buttons({ children }: { children?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-wrap items-center gap-2">
      <SubmitButton>Continue</SubmitButton>
      {children}
      <ButtonLink href="/setup/publisher" variant="ghost">
        Back
      </ButtonLink>
    </div>
  )
}
