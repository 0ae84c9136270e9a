import type { Metadata } from 'next'
import Image from 'next/image'
import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { LOGO_TYPES, MAX_LOGO_BYTES } from '@/lib/licensing/logo'
import { findPublisher } from '@/lib/licensing/publisher'
import { panelPage } from '../panel-page'
import { savePublisherAction } from './actions'
import { LogoForm } from './logo-form'

export const metadata: Metadata = { title: 'Settings' }

export default async function SettingsPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { config } = context
  const publisher = await findPublisher(context)
  const logoUrl = publisher?.logo_url
  return (
    <>
      <CardColumns>
        <Card title="Publisher" description="The public pages and the labs’ dashboard carry your name and logo.">
          {canEdit ? (
            <Form action={savePublisherAction} submit="Save details">
              <TextField name="name" label="Name" defaultValue={publisher?.name} />
              <TextField
                name="contact_email"
                type="email"
                label="Contact e-mail"
                optional
                defaultValue={publisher?.contact_email ?? ''}
                hint="Shown on the public pages."
              />
            </Form>
          ) : (
            <DescriptionList>
              <Description term="Name">{publisher?.name}</Description>
              <Description term="Contact e-mail">{publisher?.contact_email ?? 'Not set'}</Description>
            </DescriptionList>
          )}
        </Card>
        <Card title="Logo">
          {logoUrl ? (
            <Image
              src={logoUrl}
              alt="Your logo"
              width={56}
              height={56}
              unoptimized
              className="h-14 w-auto self-start rounded-md object-contain"
            />
          ) : (
            <p className="text-muted">There is no logo, so your initial stands in for one.</p>
          )}
          {canEdit && <LogoForm hasLogo={Boolean(logoUrl)} types={LOGO_TYPES} maxBytes={MAX_LOGO_BYTES} />}
        </Card>
      </CardColumns>
      <Card title="This install" description="Read from the environment or .env at start.">
        <DescriptionList>
          <Description term="Public page">
            <CopyText value={`${config.portalUrl}/`} label="address of the public page" />
          </Description>
          <Description term="API">
            <CopyText value={`${config.portalUrl}/api/v1`} label="address of the API" />
          </Description>
          <Description term="Gateway port">{config.gatewayPort}</Description>
          <Description term="Trusted proxies">{config.trustedProxies.join(', ') || 'None'}</Description>
          <Description term="Mail">
            {context.mailer ? `Sent from ${config.mailFrom}` : 'No server: notices stay in the outbox'}
          </Description>
          <Description term="Single sign-on">{config.oidc?.name ?? 'Off'}</Description>
        </DescriptionList>
      </Card>
    </>
  )
}
