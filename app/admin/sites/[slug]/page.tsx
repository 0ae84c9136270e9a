import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { SITE_MODE_WORDS, SiteModeBadge } from '@/components/admin/site-modes'
import { Form } from '@/components/forms/form'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import type { SiteView } from '@/lib/licensing/site-schemas'
import { getSite } from '@/lib/licensing/sites'
import { ModeNotice } from '../../crawlers/mode-notice'
import { panelPage } from '../../panel-page'
import { deleteSiteAction, testSiteAction } from '../actions'
import { GoLiveCard } from './go-live-card'
import { SecretCard } from './secret-card'
import { SetupCard } from './setup-card'

export const metadata: Metadata = { title: 'Site' }

export default async function SitePage({ params }: { params: Promise<{ slug: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const site = await orNotFound(getSite(context, (await params).slug))
  return (
    <>
      <PageHeader
        title={site.name}
        badge={<SiteModeBadge mode={site.mode} />}
        back={{ href: '/admin/sites', label: 'Sites' }}
        actions={
          <>
            <ButtonLink href={`/admin/traffic?site=${site.slug}`}>Traffic</ButtonLink>
            <ButtonLink href={`/admin/crawlers?site=${site.slug}`}>Crawlers</ButtonLink>
            <ButtonLink href={`/admin/sites/${site.slug}/protocols`}>Open protocols</ButtonLink>
            {canEdit && <DeleteSiteDialog site={site} />}
            {canEdit && (
              <ButtonLink href={`/admin/sites/${site.slug}/edit`} variant="primary">
                Edit site
              </ButtonLink>
            )}
          </>
        }
      />
      <ModeNotice context={context} site={site} canEdit={canEdit} />
      <CardColumns>
        <div className="flex flex-col gap-6">
          <Card title="Settings">
            <SiteSettings site={site} />
            {canEdit && (
              <Form action={testSiteAction.bind(null, site.slug)} submit="Test connection" submitVariant="secondary" />
            )}
          </Card>
          <SecretCard site={site} canEdit={canEdit} />
          <SetupCard site={site} canEdit={canEdit} />
        </div>
        <GoLiveCard site={site} config={context.config} />
      </CardColumns>
    </>
  )
}

function SiteSettings({ site }: { site: SiteView }): ReactNode {
  return (
    <DescriptionList>
      <Description term="Mode">{SITE_MODE_WORDS[site.mode].hint}</Description>
      <Description term="Host names">{site.hosts.join(', ')}</Description>
      <Description term="Public URL">
        {site.public_url ? <CopyText value={site.public_url} label="public URL" /> : 'Not set'}
      </Description>
      <Description term="Origin">
        {site.origin === SAMPLE_ORIGIN ? 'The bundled sample site' : <CopyText value={site.origin} label="origin" />}
      </Description>
      <Description term="Host sent to it">{site.preserve_host ? 'The visitor’s' : 'The origin’s own'}</Description>
      <Description term="Timeout">{formatCount(site.origin_timeout_seconds, 'second')}</Description>
      <Description term="Keys in the URL">{site.allow_query_key ? 'Accepted' : 'Not accepted'}</Description>
      <Description term="Slug">
        <CopyText value={site.slug} label="slug" />
      </Description>
    </DescriptionList>
  )
}

function DeleteSiteDialog({ site }: { site: SiteView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Delete"
      title={`Delete ${site.name}?`}
      consequences={[
        `The gateway stops serving ${site.hosts.join(', ')}, to readers too. Point them elsewhere first.`,
        'Keys narrowed to this site stop working.',
        'Its requests stay in the ledger.',
      ]}
      action={deleteSiteAction.bind(null, site.slug)}
      submit="Delete site"
    />
  )
}
