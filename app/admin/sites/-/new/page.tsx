import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { editorPage } from '../../../panel-page'
import { SiteForm } from '../../site-form'

export const metadata: Metadata = { title: 'New site' }

// Under `-`, which no slug can be: "new" is a valid one.
export default async function NewSitePage(): Promise<ReactNode> {
  await editorPage('/admin/sites')
  return (
    <>
      <PageHeader title="New site" back={{ href: '/admin/sites', label: 'Sites' }} />
      <SiteForm />
    </>
  )
}
