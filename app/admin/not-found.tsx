import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-header'

export default function NotFound(): ReactNode {
  return (
    <>
      <PageHeader title="Not found" description="There is no such record. It may have been deleted." />
      <ButtonLink href="/admin" className="self-start">
        Go to the overview
      </ButtonLink>
    </>
  )
}
