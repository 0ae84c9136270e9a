import { panelPartRoute } from '@/app/api/v1/_router/panel-part'
import { MAX_PART_BYTES } from '@/lib/catalog/imports/limits'
import { putImportPart } from '@/lib/catalog/imports/uploads'

export const PUT = panelPartRoute(putImportPart, MAX_PART_BYTES)
