import { redirect } from 'next/navigation'
import { requireStaffPage } from '@/lib/identity/request-context'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'

/** `canEdit` only hides controls. The domain refuses a viewer's changes by itself. */
export async function panelPage(): Promise<{ context: Context; canEdit: boolean }> {
  const context = await requireStaffPage()
  return { context, canEdit: hasStaffRole(context.caller, 'admin') }
}

/** For a page that is nothing but a form. A viewer is sent to the page that shows the same facts. */
export async function editorPage(viewerPath: string): Promise<Context> {
  const { context, canEdit } = await panelPage()
  if (!canEdit) redirect(viewerPath)
  return context
}
