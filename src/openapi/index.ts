export const openApi = 1;
